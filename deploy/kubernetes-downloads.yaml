# City data for any number of replicas. A free GeoLite account has 30 downloads a day, and a pod that fetched its own
# would spend some at every start. So one job downloads to a volume, and the replicas only read it.
#   kubectl create secret generic fastgeo-maxmind \
#     --from-literal=GEOIPUPDATE_ACCOUNT_ID=... --from-literal=GEOIPUPDATE_LICENSE_KEY=...
#   kubectl apply -f kubernetes-downloads.yaml
#   kubectl create job fastgeo-first-download --from=cronjob/fastgeo-download
#   kubectl wait --for=condition=complete job/fastgeo-first-download --timeout=10m
#   kubectl patch deployment fastgeo --patch-file kubernetes-downloads.patch.yaml
# With no account, add --free-data to the args, and take out env and envFrom.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: fastgeo-databases
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: { storage: 1Gi }
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: fastgeo-download
spec:
  # A run that finds nothing new downloads nothing.
  schedule: "17 */6 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 1
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            fsGroup: 65532
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: download
              image: fastgeo:1.3.0
              args: [db, update]
              env:
                - { name: GEOIPUPDATE_EDITION_IDS, value: GeoLite2-City GeoLite2-ASN }
              envFrom:
                - secretRef: { name: fastgeo-maxmind }
              resources:
                requests: { cpu: 100m, memory: 256Mi }
                limits: { memory: 512Mi }
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: databases, mountPath: /data }
          volumes:
            - name: databases
              persistentVolumeClaim: { claimName: fastgeo-databases }
