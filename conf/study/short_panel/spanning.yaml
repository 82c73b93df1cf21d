# @package _global_
defaults: [short_panel/_common, _self_]

title: Short panels, size and power of the rank tests of spanning
cpu_seconds: 35
dgp: {n: 2000, t: 12, strengths: [3, 2, 1], observed: 4}
grid:
  dependence:
    independent: {}
    blocks: {block_size: 5, block_correlation: 0.5}
  observed_rank: [1, 2]
estimators: [short_panel_spanning]
estimator:
  short_panel_spanning: {k: 3, starts: 1}
reps: 20
notes:
  - >-
    Four portfolios span observed_rank of the three latent factors. The term is the rank tested: its rejection
    rate is a size where it equals observed_rank, and a power where it is less.
tables:
  - {title: "Rejections at the 5% level (%)", measures: [rejection_rate],
     rows: [dependence, observed_rank, term], scale: 100, digits: 1}
  - {title: Share of panels with the right rank, measures: [share_correct],
     rows: [dependence, observed_rank], digits: 3}
