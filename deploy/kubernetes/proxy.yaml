# HAProxy finds each site's owner. It needs deploy/haproxy.cfg as the config map "taper-proxy".
apiVersion: apps/v1
kind: Deployment
metadata:
  name: taper-proxy
spec:
  replicas: 2
  selector:
    matchLabels: { app: taper-proxy }
  template:
    metadata:
      labels: { app: taper-proxy }
    spec:
      automountServiceAccountToken: false
      containers:
        - name: haproxy
          image: haproxy:2.8
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: { fieldPath: metadata.namespace }
            - { name: A_HOST, value: "taper-0.taper.$(NAMESPACE).svc.cluster.local" }
            - { name: B_HOST, value: "taper-1.taper.$(NAMESPACE).svc.cluster.local" }
          args: [haproxy, -n, "25000", -f, /config/haproxy.cfg]
          readinessProbe:
            tcpSocket: { port: 8080 }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /config }
      volumes:
        - name: config
          configMap: { name: taper-proxy }
---
apiVersion: v1
kind: Service
metadata:
  name: taper-proxy
spec:
  selector: { app: taper-proxy }
  ports:
    - { name: ocpp, port: 9000 }
    - { name: http, port: 8080 }
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: taper
spec:
  tls:
    - hosts: [taper.example.com]
      secretName: taper-tls
  rules:
    - host: taper.example.com
      http:
        paths:
          - path: /ocpp
            pathType: Prefix
            backend:
              service: { name: taper-proxy, port: { name: ocpp } }
          - path: /
            pathType: Prefix
            backend:
              service: { name: taper-proxy, port: { name: http } }
