apiVersion: apps/v1
kind: Deployment
metadata:
  name: both-roles
spec:
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # On SIGTERM the daemon finishes its transaction.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: bitextd
          image: bitextd
          ports:
            - {name: http, containerPort: 9464}
          env:
            - name: BITEXTD__KAFKA__SASL__USERNAME
              valueFrom:
                secretKeyRef: {name: bitextd-kafka, key: username}
            - name: BITEXTD__KAFKA__SASL__PASSWORD
              valueFrom:
                secretKeyRef: {name: bitextd-kafka, key: password}
          # /healthz answers during a restore and while Kafka is away, so neither gets a pod killed.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: settings, mountPath: /etc/bitextd, readOnly: true}
            - {name: kafka, mountPath: /etc/bitextd-kafka, readOnly: true}
            # The daemon keeps private copies of the files of models.folder here.
            - {name: temporary, mountPath: /tmp}
      volumes:
        - name: temporary
          emptyDir: {}
        - name: settings
          configMap: {name: bitextd}
        - name: kafka
          secret:
            secretName: bitextd-kafka
            items:
              - {key: ca.crt, path: ca.crt}
