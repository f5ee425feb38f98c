"""The echo in a retrieval's bands, with its derivatives."""
