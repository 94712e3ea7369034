package test

import (
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// A scaledObject has the fields of KEDA's type that the manifests use.
type scaledObject struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata"`
	Spec              struct {
		ScaleTargetRef struct {
			Name string `json:"name"`
		} `json:"scaleTargetRef"`
		MinReplicaCount int32 `json:"minReplicaCount"`
		MaxReplicaCount int32 `json:"maxReplicaCount"`
		Advanced        struct {
			Autoscaler struct {
				Behavior autoscalingv2.HorizontalPodAutoscalerBehavior `json:"behavior"`
			} `json:"horizontalPodAutoscalerConfig"`
		} `json:"advanced"`
		Triggers []struct {
			Type     string            `json:"type"`
			Metadata map[string]string `json:"metadata"`
		} `json:"triggers"`
	} `json:"spec"`
}

// manifests are the objects of one kustomization, by name.
type manifests struct {
	deployments map[string]appsv1.Deployment
	services    map[string]corev1.Service
	configMaps  map[string]corev1.ConfigMap
	budgets     map[string]policyv1.PodDisruptionBudget
	scalers     map[string]scaledObject
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// render builds a kustomization, and refuses any kind or field that Kubernetes would not know.
func render(t *testing.T, dir string) (m manifests) {
	t.Helper()
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), dir)
	must(t, err)
	for _, r := range resources.Resources() {
		text, err := r.MarshalJSON()
		must(t, err)
		switch kind := r.GetApiVersion() + " " + r.GetKind(); kind {
		case "apps/v1 Deployment":
			decode(t, r.GetName(), text, &m.deployments)
		case "v1 Service":
			decode(t, r.GetName(), text, &m.services)
		case "v1 ConfigMap":
			decode(t, r.GetName(), text, &m.configMaps)
		case "policy/v1 PodDisruptionBudget":
			decode(t, r.GetName(), text, &m.budgets)
		case "keda.sh/v1alpha1 ScaledObject":
			decode(t, r.GetName(), text, &m.scalers)
		default:
			t.Fatalf("%s is a %s, which no test checks", r.GetName(), kind)
		}
	}
	return m
}

// decode uses the API server's own strict decoder.
func decode[Object any](t *testing.T, name string, text []byte, into *map[string]Object) {
	t.Helper()
	var object Object
	unknown, err := json.UnmarshalStrict(text, &object)
	if err != nil || len(unknown) > 0 {
		t.Fatalf("%s: %v %v", name, err, unknown)
	}
	if *into == nil {
		*into = map[string]Object{}
	}
	(*into)[name] = object
}
