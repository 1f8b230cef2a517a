# Push the image, put its name below, and make the Secret:
#   fastgeo token generate --tokens tokens.txt --user my-service
#   kubectl create secret generic fastgeo-tokens --from-file=tokens.txt
# kubernetes-downloads.yaml adds city data, and kubernetes-own-files.patch.yaml overrides and policies.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fastgeo
spec:
  selector:
    matchLabels: { app: fastgeo }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app: fastgeo }
    spec:
      automountServiceAccountToken: false
      # The variables that Kubernetes makes for a Service named fastgeo would start with FASTGEO_.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: fastgeo
          image: fastgeo:1.3.0
          env:
            - { name: FASTGEO_TOKENS, value: /secrets/tokens.txt }
            # To share quotas and manage tokens at run time:
            # - { name: FASTGEO_REDIS, value: "redis://redis:6379" }
          ports:
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: http }
          # Keeps serving until the Service has stopped sending traffic. Needs Kubernetes 1.30.
          lifecycle:
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 512Mi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          # A Secret that is mounted with subPath never changes, so the whole folder is mounted.
          volumeMounts:
            - { name: tokens, mountPath: /secrets, readOnly: true }
            - { name: data, mountPath: /data }
      volumes:
        - name: tokens
          secret: { secretName: fastgeo-tokens }
        - name: data
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: fastgeo
spec:
  selector: { app: fastgeo }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: fastgeo
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: fastgeo }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fastgeo
spec:
  minAvailable: 1
  selector:
    matchLabels: { app: fastgeo }
