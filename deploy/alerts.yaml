# Prometheus rules. Scrape every node itself, as the job "taper", with the read-only token.
groups:
  - name: taper
    rules:
      - alert: TaperNodeDown
        expr: up{job="taper"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: TaperSiteUnowned
        expr: sum by (site) (taper_site_owned) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "No node controls {{ $labels.site }}."
      - alert: TaperAllDown
        expr: absent(taper_site_owned)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "No Taper node can be reached."
      - alert: TaperCircuitAtRisk
        expr: taper_safe == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "At {{ $labels.site }}, chargers may allow more than a circuit carries."
      - alert: TaperDatabaseDown
        expr: taper_database_ok == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.site }} cannot store transactions or raise limits."
      - alert: TaperMeterSilent
        expr: taper_meter_silent == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }} runs on its blind limit."
      - alert: TaperPlannerDown
        expr: taper_planner_ok == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }} charges on equal shares."
      - alert: TaperChargersOffline
        expr: taper_chargers - taper_chargers_online > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} chargers at {{ $labels.site }} are offline."
      - alert: TaperCarsLeavingShort
        expr: taper_shortfall_kwh > 20
        for: 1h
        labels: { severity: info }
        annotations:
          summary: "The cars at {{ $labels.site }} will be {{ $value }} kWh short."
