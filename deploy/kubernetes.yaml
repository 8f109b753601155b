# Stateless replicas. PostgreSQL, Redis and the bucket are yours to provide, in a secret:
#   kubectl create secret generic polycat --from-literal=POLYCAT_DATABASE_URL=postgresql://... \
#     --from-literal=AWS_ACCESS_KEY_ID=... --from-literal=AWS_SECRET_ACCESS_KEY=...
apiVersion: v1
kind: ConfigMap
metadata:
  name: polycat
data:
  POLYCAT_PUBLIC_URL: https://catalog.example.org
  POLYCAT_FILES_URL: s3://polycat/files
  POLYCAT_REDIS_URL: redis://redis:6379/0
  POLYCAT_TRUSTED_PROXIES: 10.0.0.0/8  # narrow this to your ingress controller's addresses
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: polycat
spec:
  replicas: 2
  selector:
    matchLabels: {app: polycat}
  template:
    metadata:
      labels: {app: polycat}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false  # they would set POLYCAT_* variables of their own
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: polycat
          image: polycat:0.1.0  # build deploy/Dockerfile, and push it where your cluster pulls
          envFrom:
            - configMapRef: {name: polycat}
            - secretRef: {name: polycat}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:  # an upgrade may rebuild the indexes first
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          lifecycle:
            preStop:  # lets the ingress stop sending before the server stops listening
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /data}  # uploads on their way to the bucket
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {sizeLimit: 10Gi}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: polycat
spec:
  selector: {app: polycat}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: polycat
spec:
  minAvailable: 1
  selector:
    matchLabels: {app: polycat}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: polycat
spec:
  tls:
    - hosts: [catalog.example.org]
      secretName: polycat-tls
  rules:
    - host: catalog.example.org
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: polycat
                port: {name: http}
