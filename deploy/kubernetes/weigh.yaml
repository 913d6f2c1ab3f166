apiVersion: apps/v1
kind: Deployment
metadata:
  name: bitextd-weigh
spec:
  # One language pair is weighed by one pod, so more pods help only with more language pairs.
  replicas: 1
  # A rolling update would move each partition twice, and every move is a restore.
  strategy: {type: Recreate}
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: bitextd
      app.kubernetes.io/component: weigh
  template:
    metadata:
      labels: *labels
    spec:
      containers:
        - name: bitextd
          args: [run, --role, weigh, --config, /etc/bitextd/bitextd.toml]
          # For one language pair at the default graph.max_pairs and dedupe.max_pairs: see docs/weights.md.
          resources:
            requests: {cpu: "2", memory: 12Gi}
            limits: {memory: 12Gi}
