# @package _global_
defaults: [short_panel/_common, _self_]

title: Short panels, size of the LR test and of its rivals (Fortin, Gagliardini and Scaillet, section 5)
cpu_seconds: 65
dgp: {n: 500}
grid:
  t: [6, 12, 24]
estimators: [short_panel_lr, nonparametric, satorra_bentler, classical, spherical]
estimator:
  short_panel_lr: {k: 2, starts: 1, pvalues: false}
  nonparametric: {_base_: short_panel_lr, starts: 1, variant: nonparametric}
  satorra_bentler: {_base_: short_panel_lr, starts: 1, variant: satorra_bentler}
  classical: {_base_: short_panel_lr, starts: 1, variant: classical}
  spherical: {_base_: short_panel_lr, starts: 1, variant: spherical}
reps: 10
notes:
  - >-
    LR has Lemma 9's weights, LR-NP those of Proposition 1, and LR-SB Satorra and Bentler's scaling. LR-chi2
    is the classical chi-square test, and LRc the test that imposes sphericity.
  - >-
    The paper prints no table. At T = 24 its text gives size distortions of around 80 points for the classical
    test and over 80 for the constrained one, and a mean selected k over 3 and often above 10.
tables:
  - {title: "Rejections of the true k = 2 at the 5% level (%)", measures: [rejection_rate], rows: [n, t],
     scale: 100, digits: 1}
  - {title: Mean selected number of factors, measures: [mean_k], rows: [n, t], digits: 2}
