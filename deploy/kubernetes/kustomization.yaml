# kubectl apply -k deploy/kubernetes. The secret is not part of it: see secret.example.yaml.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - score.yaml
  - weigh.yaml
  - service.yaml
  # Needs KEDA. Without it, drop this line and set the replicas of bitextd-score.
  - scaling.yaml

# What the two roles have in common.
patches:
  - path: pod.yaml
    target: {kind: Deployment}

# A change to the file gives the map a new name, which restarts the pods.
configMapGenerator:
  - name: bitextd
    files: [bitextd.toml]

images:
  - name: bitextd
    newName: bitextd # where you pushed the image
    newTag: 0.1.0
