# @package _global_
defaults: [kapetanios/_common, _self_]

title: Kapetanios, Table 1 (Experiment A, independent errors)
cpu_seconds: 85
dgp: {_base_: kapetanios_a}
