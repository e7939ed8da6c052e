rule synthetic_world:
    """The demo's input: synthetic data with a known truth."""
    output:
        demo_files(DEMO_STUDY),
    log:
        "results/demo/logs/synthetic_world.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        subject="the synthetic world",
        code=code("synthetic_world"),
    script:
        "../../scripts/synthetic_world.py"
