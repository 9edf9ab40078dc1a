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
      volumes:
        - {name: tls, secret: {secretName: kilnplan-tls}}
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
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
