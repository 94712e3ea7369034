package test

import (
	"maps"
	"slices"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
)

func isTrue(flag *bool) bool { return flag != nil && *flag }

func TestPodsAreBoundedAndLockedDown(t *testing.T) {
	deployments := render(t, "../base").deployments
	if names := slices.Sorted(maps.Keys(deployments)); !slices.Equal(names, []string{"niclstream-publisher", "niclstream-worker"}) {
		t.Fatalf("the deployments are %v", names)
	}
	for name, d := range deployments {
		pod := d.Spec.Template.Spec
		c := pod.Containers[0]
		if !isTrue(pod.SecurityContext.RunAsNonRoot) || !isTrue(c.SecurityContext.ReadOnlyRootFilesystem) || *c.SecurityContext.AllowPrivilegeEscalation {
			t.Errorf("%s may be root, or write to its image", name)
		}
		for _, resource := range []corev1.ResourceName{corev1.ResourceCPU, corev1.ResourceMemory} {
			if request, limit := c.Resources.Requests[resource], c.Resources.Limits[resource]; request.IsZero() || limit.Cmp(request) < 0 {
				t.Errorf("%s requests %v of %s, with a limit of %v", name, &request, resource, &limit)
			}
		}
		for _, variable := range c.Env {
			if variable.ValueFrom != nil {
				t.Errorf("%s has %s in its environment; secrets come from files", name, variable.Name)
			}
		}
	}
}

func TestEverySelectorFindsItsOwnPods(t *testing.T) {
	m := render(t, "../example")
	selects := func(what, name string, selector map[string]string) {
		for other, d := range m.deployments {
			if found := labels.SelectorFromSet(selector).Matches(labels.Set(d.Spec.Template.Labels)); found != (other == name) {
				t.Errorf("the %s %s selects the pods of %s: %t", what, name, other, found)
			}
		}
	}
	for name, d := range m.deployments {
		selects("deployment", name, d.Spec.Selector.MatchLabels)
		budget, has := m.budgets[name]
		if !has {
			t.Fatalf("%s has no disruption budget", name)
		}
		selects("disruption budget", name, budget.Spec.Selector.MatchLabels)
	}
	service := m.services["niclstream-publisher"]
	selects("service", "niclstream-publisher", service.Spec.Selector)
	if port := m.deployments[service.Name].Spec.Template.Spec.Containers[0].Ports[0]; service.Spec.Ports[0].TargetPort.StrVal != port.Name {
		t.Errorf("the service does not lead to the port %s", port.Name)
	}
}

func TestKEDAOwnsTheNumberOfWorkersAndKeepsOne(t *testing.T) {
	m := render(t, "../example")
	scaler := m.scalers["niclstream-worker"]
	target, found := m.deployments[scaler.Spec.ScaleTargetRef.Name]
	if !found || target.Spec.Replicas != nil || scaler.Namespace != target.Namespace {
		t.Errorf("the scaler's target is %+v", target.ObjectMeta)
	}
	if least, most := scaler.Spec.MinReplicaCount, scaler.Spec.MaxReplicaCount; least < 1 || most <= least {
		t.Errorf("it scales from %d to %d", least, most)
	}
}
