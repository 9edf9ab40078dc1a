# scaling.yaml sets the number of replicas.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: kilnplan-work
spec:
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: kilnplan
      app.kubernetes.io/component: work
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise set KILNPLAN_* variables of its own, after the Service's name.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: kilnplan
          image: kilnplan
          args: [work, --workers, "2", --memory-budget, 2GiB]
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: kilnplan, key: database-url}
            - name: KILNPLAN_TOKENS
              valueFrom:
                secretKeyRef: {name: kilnplan, key: tokens}
          ports:
            - {name: api, containerPort: 50051}
          startupProbe:
            httpGet: {path: /healthz, port: api}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: api}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: api}
            periodSeconds: 5
            timeoutSeconds: 3
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
