global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

# Docker's DNS answers a service's name with the address of each replica.
scrape_configs:
  - job_name: ingest
    authorization: { credentials_file: /monitoring/metrics-key }
    dns_sd_configs: [{ names: [ingest], type: A, port: 4505 }]
  - job_name: admin
    authorization: { credentials_file: /monitoring/metrics-key }
    dns_sd_configs: [{ names: [admin], type: A, port: 4506 }]
  - job_name: worker
    authorization: { credentials_file: /monitoring/metrics-key }
    dns_sd_configs: [{ names: [worker], type: A, port: 4507 }]
