"""The one search: how many MW can go along a path before a metric passes its target.

Start at `batch.find`. A method states each `terms.Search`, and a `gauge.Gauge` makes their trials together. Where a
line of trials comes for the price of one, a search covers it with a `grid`. Otherwise it goes by `steps`, where a
`surface` predicts. Either way it leaves a `response.Response`, from which the answer is read.
"""
