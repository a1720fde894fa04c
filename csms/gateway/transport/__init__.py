"""OCPP-J, which every version shares: the handshake, frames, and one call at a time."""
