# Experiment A: independent errors.
defaults: [kapetanios, _self_]

rho: 0
cross_low: 0
cross_high: 0
