process GCPSM_FILTER {
    tag "$meta.id"
    label 'process_low'

    input:
    tuple val(meta), path(results, stageAs: 'input?/*')
    path settings

    output:
    tuple val(meta), path("*.psms.{tsv,parquet}"), emit: psms
    tuple val(meta), path("*.groups.tsv")        , emit: groups
    tuple val(meta), path("*.summary.json")      , emit: summary
    tuple val(meta), path("*.report.html")       , emit: report, optional: true
    tuple val(meta), path("*_mqc.json")          , emit: multiqc
    path "versions.yml"                          , emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def settings_flag = settings ? "--config ${settings}" : ''
    """
    gcpsm filter \\
        ${results} \\
        ${settings_flag} \\
        --threads ${task.cpus} \\
        --output "${prefix}" \\
        ${args}

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        gcpsm: \$(gcpsm --version | sed 's/^gcpsm //')
    END_VERSIONS
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch "${prefix}.psms.tsv" "${prefix}.groups.tsv" "${prefix}.summary.json"
    touch "${prefix}.report.html" "${prefix}_mqc.json"

    cat <<-END_VERSIONS > versions.yml
    "${task.process}":
        gcpsm: \$(gcpsm --version | sed 's/^gcpsm //')
    END_VERSIONS
    """
}
