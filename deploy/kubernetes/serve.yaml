apiVersion: apps/v1
kind: Deployment
metadata:
  name: kilnplan-serve
spec:
  replicas: 2
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: kilnplan
      app.kubernetes.io/component: serve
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
      volumes:
        - {name: tls, secret: {secretName: kilnplan-tls}}
      containers:
        - name: kilnplan
          image: kilnplan
          args: [serve, --workers, "0"]
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: kilnplan, key: database-url}
            - name: KILNPLAN_TOKENS
              valueFrom:
                secretKeyRef: {name: kilnplan, key: tokens}
            # Only where a mesh encrypts the link can KILNPLAN_ALLOW_PLAINTEXT take their place.
            - {name: KILNPLAN_TLS_CERT, value: /etc/kilnplan/tls/tls.crt}
            - {name: KILNPLAN_TLS_KEY, value: /etc/kilnplan/tls/tls.key}
          volumeMounts:
            - {name: tls, mountPath: /etc/kilnplan/tls, readOnly: true}
          ports:
            - {name: api, containerPort: 50051}
          startupProbe:
            httpGet: {path: /healthz, port: api, scheme: HTTPS}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: api, scheme: HTTPS}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: api, scheme: HTTPS}
            periodSeconds: 5
            timeoutSeconds: 3
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: kilnplan
spec:
  selector:
    app.kubernetes.io/name: kilnplan
    app.kubernetes.io/component: serve
  ports:
    - {name: api, port: 50051, targetPort: api, appProtocol: https}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: kilnplan-serve
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: kilnplan
      app.kubernetes.io/component: serve
