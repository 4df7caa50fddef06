//! The services behind `ros2 param`. Parameters are read at start-up and never change.

use super::Node;
use anyhow::Result;
use fiesta_node::Values;
use ros2_client::parameters::raw::{ParameterDescriptor, ParameterValue, SetParametersResult};
use ros2_client::{ParameterValue as Value, rcl_interfaces::*};
use std::collections::BTreeMap;
use std::sync::Arc;

fn typed(items: Vec<String>) -> Value {
    let numbers: Result<Vec<f64>, _> = items.iter().map(|item| item.parse()).collect();
    match (&items[..], numbers) {
        ([text], _) => (text.parse().map(Value::Boolean).ok())
            .or(text.parse().map(Value::Integer).ok())
            .or(text.parse().map(Value::Double).ok())
            .unwrap_or_else(|| Value::String(text.clone())),
        (_, Ok(numbers)) => Value::DoubleArray(numbers),
        _ => Value::StringArray(items),
    }
}

fn refusal() -> SetParametersResult {
    let reason = "parameters are read-only; start the node again with the new value".into();
    SetParametersResult { successful: false, reason }
}

impl Node {
    pub fn serve_parameters(&mut self, values: Values) -> Result<()> {
        let values: BTreeMap<_, _> =
            values.into_iter().map(|(name, items)| (name, typed(items))).collect();
        let (all, values): (Vec<_>, _) = (values.keys().cloned().collect(), Arc::new(values));
        let get = move |name: &String| {
            ParameterValue::from(values.get(name).cloned().unwrap_or(Value::NotSet))
        };
        let (get_type, describe) = (get.clone(), get.clone());

        self.serve(
            "~/list_parameters",
            "rcl_interfaces/ListParameters",
            move |asked: ListParametersRequest| {
                let names = all
                    .iter()
                    .filter(|name| asked.prefixes.is_empty() || asked.prefixes.contains(name));
                let result =
                    ListParametersResult { names: names.cloned().collect(), prefixes: Vec::new() };
                ListParametersResponse { result }
            },
        )?;
        self.serve(
            "~/get_parameters",
            "rcl_interfaces/GetParameters",
            move |asked: GetParametersRequest| GetParametersResponse {
                values: asked.names.iter().map(&get).collect(),
            },
        )?;
        let name = "rcl_interfaces/GetParameterTypes";
        self.serve("~/get_parameter_types", name, move |asked: GetParameterTypesRequest| {
            GetParameterTypesResponse {
                values: asked.names.iter().map(|name| get_type(name).ptype).collect(),
            }
        })?;
        let name = "rcl_interfaces/DescribeParameters";
        self.serve("~/describe_parameters", name, move |asked: DescribeParametersRequest| {
            let describe = |name: String| ParameterDescriptor {
                r#type: describe(&name).ptype,
                name,
                description: String::new(),
                additional_constraints: String::new(),
                read_only: true,
                dynamic_typing: false,
                floating_point_range: Vec::new(),
                integer_range: Vec::new(),
            };
            DescribeParametersResponse { values: asked.names.into_iter().map(describe).collect() }
        })?;
        self.serve(
            "~/set_parameters",
            "rcl_interfaces/SetParameters",
            |asked: SetParametersRequest| SetParametersResponse {
                results: asked.parameter.iter().map(|_| refusal()).collect(),
            },
        )?;
        let name = "rcl_interfaces/SetParametersAtomically";
        self.serve("~/set_parameters_atomically", name, |_: SetParametersRequest| {
            SetParametersAtomicallyResponse { result: refusal() }
        })
    }
}
