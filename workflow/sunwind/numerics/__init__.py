"""Mathematics on arrays that several stages share."""
