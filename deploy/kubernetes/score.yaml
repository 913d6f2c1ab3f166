apiVersion: apps/v1
kind: Deployment
metadata:
  name: bitextd-score
spec:
  # scaling.yaml sets the replicas.
  # Processes with different settings refuse to share a role, so the old ones go first.
  strategy: {type: Recreate}
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: bitextd
      app.kubernetes.io/component: score
  template:
    metadata:
      labels: *labels
    spec:
      containers:
        - name: bitextd
          args: [run, --role, score, --config, /etc/bitextd/bitextd.toml, --set, daemon.threads=2]
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 2Gi}
