# One worker for every two schedules that wait or run. Scaling down may remove a busy worker. It then
# hands its solves back with their best plans, and another goes on from those.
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
        # It needs no more grants than the service has, and reads the queue by its index.
        query: SELECT count(*) FROM unnest(ARRAY['pending', 'running']) AS wanted, kilnplan.schedule s WHERE kilnplan.has_state(s, wanted)
        targetQueryValue: "2"
