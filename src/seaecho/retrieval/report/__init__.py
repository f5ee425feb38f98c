"""What a retrieval reports: its estimates, its flags and its dataset."""
