# @package _global_
defaults: [short_panel/_common, _self_]

title: Fortin, Gagliardini and Scaillet, Table 1 (size, power and selection of the LR test)
cpu_seconds: 1550
grid:
  third_factor:
    absent: {kappa: null}
    global: {kappa: 0}
    local: {kappa: 0.5}
  n: [500, 1000, 5000]
  t: [6, 12, 24]
estimators: [short_panel_lr]
estimator:
  short_panel_lr: {k: 2, select: under_null, pvalues: false, starts: 1}
reps: 500
paper: {draws: 100, reps: 5000}
notes:
  - >-
    The paper has 5,000 panels for each of 100 factor paths, which is reps=5000 and takes two to eight core-hours.
    The default is a tenth of that.
  - >-
    The spread across paths includes the binomial noise of one path's panels: for a size of 5%, 0.97 points
    at reps=500 and 0.31 at reps=5000. So the spreads of the size can be compared at reps=5000 only.
  - >-
    Inferred from the printed ranges: the paper selects k in one panel for each path, so its shares are
    compared as counts out of 100. A range widens with the number of panels, and is shown but not compared.
calibrated:
  the comparison of the shares as counts out of 100:
    cells: [{measure: share_correct}]
tables:
  - {title: "Rejections of k = 2 at the 5% level (%), mean over paths", measures: [rejection_rate],
     rows: [n], columns: [third_factor, t], scale: 100, digits: 1}
  - {title: "Rejections of k = 2 (%), standard deviation across paths", measures: [rejection_rate_spread],
     rows: [n], columns: [third_factor, t], scale: 100, digits: 1}
  - {title: "Share of panels in which sequential tests at level 10/N select k = 2", measures: [share_correct],
     rows: [n], columns: [t], where: {third_factor: [absent]}, digits: 3}
  - {title: Range of the selected k, measures: [min_k, max_k],
     rows: [n], columns: [t, measure], where: {third_factor: [absent]}, digits: 0}
readings:
  tables:
    calibrated:
      Gamma and the normalised loadings:
        cells: [{third_factor: [local, global]}]
        recorded: false
