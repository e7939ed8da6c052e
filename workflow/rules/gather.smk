if study.execution.tiles > 1:

    rule gather:
        """Join the parts of a store that `execution: {tiles: N}` has split."""
        input:
            lambda wildcards: results.parts(wildcards.stage, wildcards.task, wildcards.store),
        output:
            directory(f"{results.root}/{{stage}}/{{task}}/{{store}}.zarr"),
        log:
            results.log("{stage}", "{task}/{store}.gather"),
        wildcard_constraints:
            stage=gathered_stages(),
            store=f"{VALIDATION}|{NAME_PATTERN}",
        localrule: True
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=500,
            runtime=60,
        params:
            subject=subject,
            code=code("gather"),
        script:
            "../../scripts/gather.py"
