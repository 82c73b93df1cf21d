# @package _global_
defaults: [short_panel/_common, _self_]

title: Short panels, size of the LR test when errors are correlated within blocks
cpu_seconds: 20
dgp: {n: 2000, block_size: 5}
grid:
  t: [6, 12]
  block_correlation: [0, 0.5]
estimators: [short_panel_lr, nonparametric]
estimator:
  short_panel_lr: {k: 2, select: false, starts: 1, pvalues: false}
  nonparametric: {_base_: short_panel_lr, select: false, starts: 1, variant: nonparametric}
estimator_grid:
  short_panel_lr: {use_blocks: [true, false]}
reps: 25
tables:
  - {title: "Rejections of the true k = 2 at the 5% level (%)", measures: [rejection_rate],
     rows: [t, block_correlation], scale: 100, digits: 1}
