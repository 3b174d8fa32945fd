apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: scnpg
  labels:
    app.kubernetes.io/name: scnpg
spec:
  # Servers share nothing, so a second one would not know the first one's jobs.
  replicas: 1
  serviceName: scnpg
  selector:
    matchLabels:
      app.kubernetes.io/name: scnpg
  template:
    metadata:
      labels:
        app.kubernetes.io/name: scnpg
    spec:
      automountServiceAccountToken: false
      # They would add variables named SCNPG_*.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: server
          image: scnpg
          env:
            # For users, replace this with SCNPG_USERS and /run/secrets/scnpg/users.
            - name: SCNPG_TOKEN_FILE
              value: /run/secrets/scnpg/token
            - name: SCNPG_LOG_FORMAT
              value: json
          ports:
            - name: grpc
              containerPort: 7420
            - name: http
              containerPort: 7421
          # The server sizes its workers and its memory by the limits.
          resources:
            requests:
              cpu: "4"
              memory: 8Gi
            limits:
              cpu: "4"
              memory: 8Gi
          # An httpGet probe has no client certificate, so it would fail under --tls-client-ca. The
          # image's own check works under every TLS setting.
          startupProbe:
            exec:
              command: [/usr/libexec/scnpg/healthcheck]
            timeoutSeconds: 5
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            exec:
              command: [/usr/libexec/scnpg/healthcheck]
            timeoutSeconds: 5
          # Not /readyz, which fails on a full disk: nobody could then reach the server to delete.
          readinessProbe:
            exec:
              command: [/usr/libexec/scnpg/healthcheck]
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /var/lib/scnpg
            # With a subPath, changes of the Secret would not reach the server.
            - name: token
              mountPath: /run/secrets/scnpg
              readOnly: true
      volumes:
        - name: token
          secret:
            secretName: scnpg-token
            defaultMode: 288 # Readable by its owner and group.
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 50Gi
