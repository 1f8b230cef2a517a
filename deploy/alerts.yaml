# Prometheus alert rules. Add this file to rule_files, and scrape /metrics with a token that has the metrics scope.
groups:
  - name: fastgeo
    rules:
      # This finds a target by its job's name, or by its having answered as FastGeo in the last day.
      - alert: FastGeoIsDown
        expr: |
          up{job=~"(?i).*fastgeo.*"} == 0
          or (up == 0 and on (job, instance) last_over_time(fastgeo_build_info[1d]))
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer, so its proxies now fail open or closed."

      # /readyz answers 503 during an ordinary first download. The second line catches a series' very first error.
      - alert: FastGeoAnswersWithErrors
        expr: |
          sum by (job, instance) (
            increase(fastgeo_requests_total{status=~"5..",route!="/readyz"}[5m]) > 0
            or (fastgeo_requests_total{status=~"5..",route!="/readyz"} unless fastgeo_requests_total offset 5m)
          )
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has answered with 5xx errors in the last five minutes."

      # Both over 10 denials a minute, and three times the share of checks that it was in the six hours before.
      - alert: FastGeoDenialsJumped
        expr: |
          sum by (job, policy) (rate(fastgeo_policy_decisions_total{verdict="deny"}[10m])) * 60 > 10
          and
            sum by (job, policy) (rate(fastgeo_policy_decisions_total{verdict="deny"}[10m]))
              / sum by (job, policy) (rate(fastgeo_policy_decisions_total[10m]))
          > 3 * sum by (job, policy) (rate(fastgeo_policy_decisions_total{verdict="deny"}[6h] offset 30m))
              / sum by (job, policy) (rate(fastgeo_policy_decisions_total[6h] offset 30m))
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The policy {{ $labels.policy }} denies over three times its usual share of visitors."

      # One failure is usually mended by the next attempt, a minute later.
      - alert: FastGeoDownloadsAreFailing
        expr: increase(fastgeo_download_failures_total[6h]) >= 2
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps failing to download {{ $labels.source }}, or refusing what it gets."

      # DB-IP's Lite files are monthly, and GeoLite2's twice a week. An override changes only when its owner says.
      - alert: FastGeoDataIsStale
        expr: |
          (time() - fastgeo_database_build_timestamp_seconds) / 86400 > 45
          unless fastgeo_override_info
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} serves {{ $labels.database }}, which is over 45 days old."
          description: >-
            If this is the built-in database, geo-whois-asn-country, start FastGeo with --free-data, which downloads fresh
            data and needs no account. Otherwise check its downloads, or replace the file.

      # Only a downloaded list has an interval. A list in your own file changes only when you say.
      - alert: FastGeoListIsStale
        expr: |
          time() - (fastgeo_list_updated_timestamp_seconds > 0) > 3 * fastgeo_list_update_interval_seconds
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has missed three updates of the list {{ $labels.list }}."

      - alert: FastGeoListIsEmpty
        expr: fastgeo_list_networks == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "The list {{ $labels.list }} is empty on {{ $labels.instance }}, so rules that use it match nobody."

      - alert: FastGeoDatabaseReloadFailed
        expr: increase(fastgeo_database_reload_failures_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused a changed database, override or list, and serves the one before."

      - alert: FastGeoPolicyReloadFailed
        expr: increase(fastgeo_policy_reload_failures_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused a changed policy file, and would not start with it."

      - alert: FastGeoTokenFileIsFaulty
        expr: fastgeo_token_file_bad_lines > 0 or increase(fastgeo_token_file_faults_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} could not read all of its token file."

      - alert: FastGeoRedisIsAway
        expr: fastgeo_redis_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot reach Redis, so it learns of no new or revoked token."

      - alert: FastGeoIsSheddingClients
        expr: increase(fastgeo_clients_shed_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is cutting off clients to stay within its memory."
