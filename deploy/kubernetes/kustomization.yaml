# Needs a PostgreSQL, KEDA, and the Secrets kilnplan and kilnplan-tls. See "Containers" in
# docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - serve.yaml
  - work.yaml
  - scaling.yaml
images:
  - name: kilnplan
    newName: registry.example.com/kilnplan
    newTag: 0.1.0
