# Scales the score role on the lag of its consumer group, which KEDA reads from the brokers.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: bitextd-score
spec:
  scaleTargetRef: {name: bitextd-score}
  # Never 0: the offsets of a group with no members expire.
  minReplicaCount: 1
  maxReplicaCount: 12
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # Each change is a rebalance.
        scaleDown: {stabilizationWindowSeconds: 600}
  triggers:
    - type: kafka
      authenticationRef: {name: bitextd-kafka}
      metadata:
        bootstrapServers: kafka:9093
        consumerGroup: bitext.score
        topic: bitext.raw
        # Waiting records for each pod. This suits documents; raise it a hundredfold for sentence pairs.
        lagThreshold: "2000"
        offsetResetPolicy: earliest
        sasl: scram_sha512
        tls: enable
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: bitextd-kafka
spec:
  secretTargetRef:
    - {parameter: username, name: bitextd-kafka, key: username}
    - {parameter: password, name: bitextd-kafka, key: password}
    - {parameter: ca, name: bitextd-kafka, key: ca.crt}
