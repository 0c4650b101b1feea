"""The strategy `optimum`: a lower bound on the cost, with perfect foresight.

intervals    the period in quarters of an hour, cut at trips and changes of price
programme    the linear programme over them; docs/strategies.md says what it relaxes
schedule     its solution as a ledger and as series
"""
