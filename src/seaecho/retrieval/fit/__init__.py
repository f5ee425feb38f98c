"""The likelihood of a sea, and the search for the seas that fit."""
