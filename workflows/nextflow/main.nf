#!/usr/bin/env nextflow

include { GCPSM_FILTER } from './modules/gcpsm/filter/main'

workflow {
    if (!params.input) {
        error "Give a CSV sample sheet with the columns sample and path: --input samples.csv"
    }
    def sheet = file(params.input, checkIfExists: true)

    // Rows with one sample name are filtered together, under one FDR.
    def samples = channel
        .fromPath(sheet)
        .splitCsv(header: true)
        .map { row -> [[id: row.sample], file(sheet.parent.resolve(row.path), checkIfExists: true)] }
        .groupTuple(sort: true)

    GCPSM_FILTER(samples, params.settings ? file(params.settings, checkIfExists: true) : [])

    GCPSM_FILTER.out.versions.first().collectFile(name: 'versions.yml', storeDir: "${params.outdir}/pipeline_info")
}
