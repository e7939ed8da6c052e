# The rules of all stages, such as `wind_fit`. Each script calls the function that the stage's spec.py names for its step,
# in workflow/sunwind/stages/<stage>/. `snakemake --list-rules` lists them.

for stage in STAGES:

    rule:
        """Every result of this stage's tasks."""
        name:
            stage
        input:
            target(stage, results.of_stage(stage)),


# <stage>_fit learns from the datasets that a task names.
for step in step_rules(results, "fit"):

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            directory(step.store),
        log:
            step.log,
        group:
            task_as_one_job
        conda:
            ENVIRONMENT
        threads: step.sizing.threads
        resources:
            mem_mb=step.sizing.memory,
            runtime=step.sizing.runtime,
        params:
            subject=subject,
            plan=step.plan,
            seed=study.seed,
            code=step.code,
        script:
            "../../scripts/fit.py"


# <stage>_apply uses the fit, for the main output and for each entry of `apply`.
for step in step_rules(results, "apply"):

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            directory(step.store),
        log:
            step.log,
        group:
            task_as_one_job
        conda:
            ENVIRONMENT
        threads: step.sizing.threads
        resources:
            mem_mb=step.sizing.memory,
            runtime=step.sizing.runtime,
        params:
            subject=subject,
            plan=step.plan,
            seed=study.seed,
            code=step.code,
        script:
            "../../scripts/apply.py"


# <stage>_validate scores the methods on held-out data.
for step in step_rules(results, "validate"):

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            directory(step.store),
        log:
            step.log,
        group:
            task_as_one_job
        conda:
            ENVIRONMENT
        threads: step.sizing.threads
        resources:
            mem_mb=step.sizing.memory,
            runtime=step.sizing.runtime,
        params:
            subject=subject,
            plan=step.plan,
            seed=study.seed,
            code=step.code,
        script:
            "../../scripts/validate.py"


# <stage>_summary writes metrics.json and the task's section of the report.
for step in step_rules(results, "summary"):

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            step.summary_files,
        log:
            step.log,
        localrule: SMALL
        conda:
            ENVIRONMENT
        threads: step.sizing.threads
        resources:
            mem_mb=step.sizing.memory,
            runtime=step.sizing.runtime,
        params:
            subject=subject,
            plan=step.plan,
            code=step.code,
        script:
            "../../scripts/summary.py"


# <stage>_csv writes an output as a table too.
for step in step_rules(results, "csv"):

    rule:
        name:
            step.name
        input:
            f"{step.folder}/{{label}}.zarr",
        output:
            f"{step.folder}/{{label}}.csv",
        log:
            step.log,
        localrule: SMALL
        conda:
            ENVIRONMENT
        threads: step.sizing.threads
        resources:
            mem_mb=step.sizing.memory,
            runtime=step.sizing.runtime,
        params:
            subject=subject,
            function=step.step.function,
            code=step.code,
        script:
            "../../scripts/write_csv.py"
