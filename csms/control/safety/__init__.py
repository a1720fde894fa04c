"""All that the safety rule rests on. It imports nothing else from `control`.

`wiring` says which circuits a charger loads, `supply` what each circuit may carry, `meter` what
else is on it, and `ledger` what each connector might be allowing.
"""
