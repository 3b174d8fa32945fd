scrape_configs:
  - job_name: scnpg
    scrape_interval: 5s
    authorization:
      credentials_file: /run/secrets/token
    static_configs:
      - targets: ["scnpg:7421"]
