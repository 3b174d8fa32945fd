# Put a token into the file `token` here, name your image below, and run: kubectl apply -k .
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - service.yaml
  - statefulset.yaml
secretGenerator:
  - name: scnpg-token
    files:
      - token
    # For users, list the file `users` in place of `token`, set SCNPG_USERS in statefulset.yaml, and
    # add the option below. Without it, each change of the file renames the Secret and restarts the pod.
    # options: {disableNameSuffixHash: true}
images:
  - name: scnpg
    newName: registry.example.org/scnpg
    newTag: 0.1.0
