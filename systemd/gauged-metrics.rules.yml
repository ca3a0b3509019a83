# Example Prometheus alerts on 'gaugectl metrics'. Set the limits by your cell's datasheet.
groups:
  - name: gauged
    rules:
      - alert: GaugedDown
        expr: gauged_up == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: 'gauged does not answer on {{ $labels.instance }}'
      - alert: GaugedMetricsOld
        expr: time() - node_textfile_mtime_seconds{file=~"(.*/)?gauged.prom"} > 300
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: 'The battery metrics of {{ $labels.instance }} are not being renewed'
      - alert: GaugedStoreFailing
        expr: gauged_store_writable == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: 'gauged cannot write its history on {{ $labels.instance }}'
      - alert: BatteryUnreadable
        expr: gauged_battery_present == 0 or gauged_battery_stale == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.battery }} on {{ $labels.instance }} is absent or cannot be read'
      - alert: BatteryFault
        expr: gauged_battery_fault == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.battery }} on {{ $labels.instance }} reports {{ $labels.fault }}'
      - alert: BatteryLow
        expr: >-
          gauged_battery_charge_ratio < 0.1
          and gauged_battery_trusted == 1
          unless ignoring (state) gauged_battery_state{state="charging"} == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.battery }} on {{ $labels.instance }} is below 10 % and not charging'
      - alert: BatteryHot
        expr: gauged_battery_temperature_celsius > 55
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.battery }} on {{ $labels.instance }} is above 55 degrees Celsius'
      - alert: BatteryWorn
        expr: gauged_battery_health_ratio < 0.8 and gauged_battery_trusted == 1
        for: 1h
        labels:
          severity: info
        annotations:
          summary: '{{ $labels.battery }} on {{ $labels.instance }} holds less than 80 % of its design capacity'
      - alert: BatteryImbalanced
        expr: >-
          max without (cell) (gauged_battery_cell_voltage_volts)
          - min without (cell) (gauged_battery_cell_voltage_volts) > 0.1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: 'The cells of {{ $labels.battery }} on {{ $labels.instance }} differ by more than 100 mV'
