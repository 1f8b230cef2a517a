# promtool test rules alerts.test.yaml    Each rule is quiet at first, and then fires.
rule_files: [alerts.yaml]
tests:
  # Time starts at 0 here, so these were built a little under 45 days before that.
  - interval: 1m
    input_series:
      - series: 'fastgeo_database_build_timestamp_seconds{instance="a",database="city"}'
        values: -3880000+0x300
      - series: 'fastgeo_database_build_timestamp_seconds{instance="a",database="own"}'
        values: -3880000+0x300
      - series: 'fastgeo_override_info{instance="a",database="own"}'
        values: 1+0x300
    alert_rule_test:
      - { alertname: FastGeoDataIsStale, eval_time: 2h, exp_alerts: [] }
      - alertname: FastGeoDataIsStale
        eval_time: 4h
        exp_alerts:
          - exp_labels: { instance: a, database: city, severity: warning }
            exp_annotations:
              summary: a serves city, which is over 45 days old.

  - interval: 1m
    input_series:
      - series: 'fastgeo_list_updated_timestamp_seconds{instance="a",list="tor"}'
        values: 60+0x300
      - series: 'fastgeo_list_update_interval_seconds{instance="a",list="tor"}'
        values: 3600+0x300
      - series: 'fastgeo_list_updated_timestamp_seconds{instance="a",list="own-file"}'
        values: 60+0x300
    alert_rule_test:
      - { alertname: FastGeoListIsStale, eval_time: 3h, exp_alerts: [] }
      - alertname: FastGeoListIsStale
        eval_time: 4h
        exp_alerts:
          - exp_labels: { instance: a, list: tor, severity: warning }
            exp_annotations:
              summary: a has missed three updates of the list tor.

  - interval: 1m
    input_series:
      - series: 'fastgeo_list_networks{instance="a",list="tor"}'
        values: 1200+0x20 0+0x30
    alert_rule_test:
      - { alertname: FastGeoListIsEmpty, eval_time: 20m, exp_alerts: [] }
      - alertname: FastGeoListIsEmpty
        eval_time: 45m
        exp_alerts:
          - exp_labels: { instance: a, list: tor, severity: warning }
            exp_annotations:
              summary: The list tor is empty on a, so rules that use it match nobody.

  - interval: 1m
    input_series:
      - series: 'fastgeo_database_reload_failures_total{instance="a"}'
        values: 0+0x10 1+0x10
    alert_rule_test:
      - { alertname: FastGeoDatabaseReloadFailed, eval_time: 5m, exp_alerts: [] }
      - alertname: FastGeoDatabaseReloadFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: a refused a changed database, override or list, and serves the one before.

  - interval: 1m
    input_series:
      - series: 'fastgeo_policy_reload_failures_total{instance="a"}'
        values: 0+0x10 1+0x10
    alert_rule_test:
      - { alertname: FastGeoPolicyReloadFailed, eval_time: 5m, exp_alerts: [] }
      - alertname: FastGeoPolicyReloadFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: a refused a changed policy file, and would not start with it.

  - interval: 1m
    input_series:
      - series: 'fastgeo_token_file_bad_lines{instance="a"}'
        values: 0+0x10 1+0x10
      - series: 'fastgeo_token_file_faults_total{instance="a"}'
        values: 0+0x10 1+0x10
    alert_rule_test:
      - { alertname: FastGeoTokenFileIsFaulty, eval_time: 5m, exp_alerts: [] }
      - alertname: FastGeoTokenFileIsFaulty
        eval_time: 15m
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: a could not read all of its token file.

  - interval: 1m
    input_series:
      - series: 'fastgeo_redis_up{instance="a"}'
        values: 1 0 1+0x8 0+0x10
    alert_rule_test:
      - { alertname: FastGeoRedisIsAway, eval_time: 2m, exp_alerts: [] }
      - alertname: FastGeoRedisIsAway
        eval_time: 15m
        exp_alerts:
          - exp_labels: { instance: a, severity: critical }
            exp_annotations:
              summary: a cannot reach Redis, so it learns of no new or revoked token.

  - interval: 1m
    input_series:
      - series: 'fastgeo_clients_shed_total{instance="a"}'
        values: 0+0x10 40+0x10
    alert_rule_test:
      - { alertname: FastGeoIsSheddingClients, eval_time: 5m, exp_alerts: [] }
      - alertname: FastGeoIsSheddingClients
        eval_time: 15m
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: a is cutting off clients to stay within its memory.
