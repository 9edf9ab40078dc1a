# One worker for every two schedules that wait or run. Running ones count, so that an empty queue
# does not take away a worker in mid-solve.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: kilnplan-work
spec:
  scaleTargetRef:
    name: kilnplan-work
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: postgresql
      metadata:
        connectionFromEnv: DATABASE_URL
        query: SELECT count(*) FROM kilnplan_report.schedules WHERE lower(state) IN ('pending', 'running')
        targetQueryValue: "2"
