#!/usr/bin/env nextflow

include { GCPSM_FILTER } from './modules/gcpsm/filter/main'

// A row of the sheet as [sample, path]. A relative path starts at the sheet, and a URL stays as it is.
def sampleAndPath(row, sheet) {
    // Excel's UTF-8 puts a byte order mark before the first column's name, which also hides its opening quote.
    def cells = row.collectEntries { name, cell -> [name.replaceAll('[^ -~]|"', ''), cell] }
    if (!cells.sample || !cells.path) {
        error("${sheet}: each row needs the columns sample and path, but one has ${cells}")
    }
    // The name goes into a shell command, and begins the outputs' names.
    if (cells.sample =~ '^[.-]|["$`/\\\\]') {
        error("${sheet}: the sample name ${cells.sample} begins with . or -, or holds a slash, a quote or a dollar sign")
    }
    def isUrl = cells.path ==~ '[A-Za-z][A-Za-z0-9+.-]*://.*'
    return [cells.sample, isUrl ? cells.path : sheet.parent.resolve(cells.path)]
}

// Without glob: false, the ? of a URL or a bracket in a name would make it a pattern.
def existing(location) {
    return file(location, glob: false, checkIfExists: true)
}

workflow {
    if (!params.input) {
        error("Give a CSV sample sheet with the columns sample and path: --input samples.csv")
    }
    def sheet = existing(params.input)
    def settings = [params.settings, params.fasta].findAll().collect { location -> existing(location) }

    // Rows with one sample name are filtered together, under one FDR, in the sheet's order.
    def samples = channel
        .of(sheet)
        .splitCsv(header: true, quote: '"', strip: true)
        .filter { row -> row.values().any() }
        .map { row -> sampleAndPath(row, sheet) }
        .map { sample, location -> [[id: sample], existing(location)] }
        .ifEmpty { error("${sheet} lists no sample") }
        .groupTuple()

    GCPSM_FILTER(samples, settings)

    channel
        .topic('versions')
        .unique()
        .map { step, tool, version -> "${step}:\n  ${tool}: ${version}\n".toString() }
        .collectFile(name: 'versions.yml', storeDir: "${params.outdir}/pipeline_info")
}
