# @package _global_
defaults: [short_panel/_common, _self_]

title: Short panels, coverage of the intervals for factors and variances
cpu_seconds: 15
dgp: {n: 2000}
grid:
  t: [12, 24]
  dependence:
    independent: {}
    blocks: {block_size: 5, block_correlation: 0.5}
estimators: [coverage]
estimator:
  coverage: {_target_: mcsim.estimators.short_panel.studies.IntervalCoverage}
reps: 5
tables:
  - {title: "Coverage of 95% intervals (%), mean over dates", measures: [mean_coverage],
     rows: [t, dependence], columns: [term], scale: 100, digits: 1}
