# Needs snakemake-executor-plugin-slurm. Each rule asks for its own threads, memory and time.
executor: slurm
jobs: 100
latency-wait: 60
# A retry doubles the memory.
retries: 1
default-resources:
  # slurm_account: your_account
  # slurm_partition: your_partition
  mem_mb: 2000
  runtime: 30
