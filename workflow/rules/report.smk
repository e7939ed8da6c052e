OVERVIEW = Sizing(contract.Resources())


rule datasets_summary:
    input:
        [results.store(name) for name in study.datasets],
    output:
        results.datasets_section,
    log:
        results.log("report", "datasets"),
    localrule: SMALL
    conda:
        ENVIRONMENT
    threads: OVERVIEW.threads
    resources:
        mem_mb=OVERVIEW.memory,
        runtime=OVERVIEW.runtime,
    params:
        subject="the report on the datasets",
        names=list(study.datasets),
        code=code("datasets_summary"),
    script:
        "../../scripts/datasets_summary.py"


rule report:
    """One offline page with a section for each task."""
    input:
        results.sections(),
    output:
        report(results.report, caption="../report/page.rst", category="Results"),
    log:
        results.log("report", "page"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    params:
        subject="the report",
        name=study.name,
        description=study.description,
        code=code("report"),
    script:
        "../../scripts/report.py"
