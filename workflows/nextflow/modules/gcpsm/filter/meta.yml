name: gcpsm_filter
description: Filter PSMs, controlling the FDR in the whole list and in each modification group
keywords: [proteomics, FDR, modifications]
tools:
  - gcpsm:
      description: FDR control for modified peptides
      licence: [MIT]
input:
  - meta: { type: map, description: "Sample information, such as [ id: 'liver' ]" }
  - results: { type: file, description: One or more search results that share one FDR }
  - settings: { type: file, description: "A gcpsm TOML config, or [] for none" }
output:
  - psms: { type: file, description: The accepted PSMs, pattern: "*.psms.{tsv,parquet}" }
  - groups: { type: file, description: A row for each group, pattern: "*.groups.tsv" }
  - summary: { type: file, description: Settings and counts, pattern: "*.summary.json" }
  - report: { type: file, description: The report, pattern: "*.report.html" }
  - multiqc: { type: file, description: MultiQC custom content, pattern: "*_mqc.json" }
  - versions: { type: file, description: The version of gcpsm, pattern: versions.yml }
