"""One runner of many cases, block by block, into a Zarr store that can be resumed.

It knows nothing of what a case is. A client describes its cases as a `Study`, and calls
`results_of`, or `run_study` for the counts of failures and warnings. A function at many times is a
`Series`, whose store follows a folder as its files come and go.
"""
