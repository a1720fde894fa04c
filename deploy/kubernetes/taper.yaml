# Two nodes: one owns each site and the other stands by. They need the secrets "taper-sites" (the
# site files) and "taper" (CSMS_DB and CSMS_API_TOKEN).
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: taper
spec:
  serviceName: taper
  replicas: 2
  minReadySeconds: 30 # a new node compiles its planner before the owner is restarted
  selector:
    matchLabels: { app: taper }
  template:
    metadata:
      labels: { app: taper }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: taper }
      containers:
        - name: taper
          image: taper:1.2.0
          # For thousands of chargers, raise the workers with the memory and the CPU.
          args: [serve, --config, /etc/taper, --workers, "1"]
          envFrom:
            - secretRef: { name: taper }
          env:
            - { name: FORWARDED_ALLOW_IPS, value: "*" }
          ports:
            - { name: ocpp, containerPort: 9000 }
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: "/healthz?standby=true", port: http }
          livenessProbe:
            httpGet: { path: "/healthz?standby=true", port: http }
            initialDelaySeconds: 30
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: sites, mountPath: /etc/taper, readOnly: true }
            - { name: data, mountPath: /data }
      volumes:
        - name: sites
          secret: { secretName: taper-sites }
        - name: data
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: taper
spec:
  clusterIP: None
  selector: { app: taper }
  ports:
    - { name: ocpp, port: 9000 }
    - { name: http, port: 8080 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: taper
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: taper }
