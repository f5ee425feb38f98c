"""The echo of one sea along the thousands of looks of a map."""
