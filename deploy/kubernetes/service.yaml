apiVersion: v1
kind: Service
metadata:
  name: scnpg
  labels:
    app.kubernetes.io/name: scnpg
spec:
  selector:
    app.kubernetes.io/name: scnpg
  ports:
    - name: grpc
      port: 7420
      targetPort: grpc
      appProtocol: kubernetes.io/h2c
    - name: http
      port: 7421
      targetPort: http
