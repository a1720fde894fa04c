"""Who should charge when. This only proposes: the ledger decides what is sent."""
