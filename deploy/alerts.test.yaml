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
              description: >-
                If this is the built-in database, geo-whois-asn-country, start FastGeo with --free-data, which downloads fresh
                data and needs no account. Otherwise check its downloads, or replace the file.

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

  - interval: 1m
    input_series:
      - series: 'up{job="pods",instance="a"}'
        values: 1+0x10 0+0x10
      - series: 'fastgeo_build_info{job="pods",instance="a",version="1.2.0"}'
        values: 1+0x10
      - series: 'up{job="pods",instance="another-program"}'
        values: 1+0x10 0+0x10
      - series: 'up{job="fastgeo",instance="b"}'
        values: 1+0x10 0+0x10
    alert_rule_test:
      - { alertname: FastGeoIsDown, eval_time: 10m, exp_alerts: [] }
      - alertname: FastGeoIsDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: { job: pods, instance: a, severity: critical }
            exp_annotations:
              summary: a does not answer, so its proxies now fail open or closed.
          - exp_labels: { job: fastgeo, instance: b, severity: critical }
            exp_annotations:
              summary: b does not answer, so its proxies now fail open or closed.

  - interval: 1m
    input_series:
      - series: 'fastgeo_requests_total{job="geo",instance="a",route="/readyz",status="503"}'
        values: 0+1x40
      - series: 'fastgeo_requests_total{job="geo",instance="a",route="/v1/check/{policy}",status="403"}'
        values: 0+9x40
      - series: 'fastgeo_requests_total{job="geo",instance="a",route="/v1/check/{policy}",status="500"}'
        values: _x10 1+0x20 2+0x9
    alert_rule_test:
      - { alertname: FastGeoAnswersWithErrors, eval_time: 8m, exp_alerts: [] }
      - alertname: FastGeoAnswersWithErrors
        eval_time: 12m
        exp_alerts: &errors
          - exp_labels: { job: geo, instance: a, severity: critical }
            exp_annotations:
              summary: a has answered with 5xx errors in the last five minutes.
      - { alertname: FastGeoAnswersWithErrors, eval_time: 25m, exp_alerts: [] }
      - { alertname: FastGeoAnswersWithErrors, eval_time: 33m, exp_alerts: *errors }

  # From the second hour, shop denies half of its visitors, and busy has four times the traffic with the same share.
  - interval: 1m
    input_series:
      - series: 'fastgeo_policy_decisions_total{job="geo",policy="shop",verdict="allow"}'
        values: 0+950x120 114500+500x30
      - series: 'fastgeo_policy_decisions_total{job="geo",policy="shop",verdict="deny"}'
        values: 0+50x120 6500+500x30
      - series: 'fastgeo_policy_decisions_total{job="geo",policy="busy",verdict="allow"}'
        values: 0+950x120 117800+3800x30
      - series: 'fastgeo_policy_decisions_total{job="geo",policy="busy",verdict="deny"}'
        values: 0+50x120 6200+200x30
    alert_rule_test:
      - { alertname: FastGeoDenialsJumped, eval_time: 2h, exp_alerts: [] }
      - alertname: FastGeoDenialsJumped
        eval_time: 2h15m
        exp_alerts:
          - exp_labels: { job: geo, policy: shop, severity: warning }
            exp_annotations:
              summary: The policy shop denies over three times its usual share of visitors.

  - interval: 1m
    input_series:
      - series: 'fastgeo_download_failures_total{instance="a",source="tor"}'
        values: 0+0x10 1+0x10 2+0x10
    alert_rule_test:
      - { alertname: FastGeoDownloadsAreFailing, eval_time: 20m, exp_alerts: [] }
      - alertname: FastGeoDownloadsAreFailing
        eval_time: 30m
        exp_alerts:
          - exp_labels: { instance: a, source: tor, severity: warning }
            exp_annotations:
              summary: a keeps failing to download tor, or refusing what it gets.
