"""The fields that one realised surface scatters."""
