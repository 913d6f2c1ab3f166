# For Prometheus to find the pods, those that are still restoring too.
apiVersion: v1
kind: Service
metadata:
  name: bitextd
  labels:
    app.kubernetes.io/name: bitextd
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: bitextd
  ports:
    - {name: http, port: 9464, targetPort: http}
