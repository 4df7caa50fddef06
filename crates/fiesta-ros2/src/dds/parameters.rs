//! The services behind `ros2 param`. Parameters are read at start-up and never change.

use super::Node;
use anyhow::Result;
use fiesta_node::Values;
use fiesta_node::ros::ros2::Type;
use ros2_client::parameters::raw::{ParameterDescriptor, ParameterValue, SetParametersResult};
use ros2_client::{ParameterValue as Value, rcl_interfaces::*};

/// Far more than there are parameters, and few enough for a reply to fit one datagram.
const MOST_NAMES: usize = 256;

fn typed(name: &str, items: Vec<String>) -> Value {
    let (text, numbers) = (items.concat(), items.iter().filter_map(|item| item.parse().ok()));
    match Type::of(name, &items) {
        Type::Bool => Value::Boolean(text == "true"),
        Type::Integer => Value::Integer(text.parse().unwrap_or_default()),
        Type::Double => Value::Double(text.parse().unwrap_or_default()),
        Type::String => Value::String(text),
        Type::Doubles => Value::DoubleArray(numbers.collect()),
        Type::Strings => Value::StringArray(items),
    }
}

fn refusal() -> SetParametersResult {
    let reason = "parameters are read-only; start the node again with the new value".into();
    SetParametersResult { successful: false, reason }
}

impl Node {
    /// `values` gives those in force, of which some are decided by the first frame.
    pub fn serve_parameters(
        &mut self,
        values: impl Fn() -> Values + Clone + Send + 'static,
    ) -> Result<()> {
        let all = values.clone();
        let get = move |names: &[String]| -> Vec<_> {
            let values = values();
            let value =
                |name| values.get(name).cloned().map_or(Value::NotSet, |it| typed(name, it));
            names.iter().take(MOST_NAMES).map(|name| ParameterValue::from(value(name))).collect()
        };
        let (get_type, describe) = (get.clone(), get.clone());

        self.serve(
            "~/list_parameters",
            "rcl_interfaces/ListParameters",
            move |asked: ListParametersRequest| {
                let names = all()
                    .into_keys()
                    .filter(|name| asked.prefixes.is_empty() || asked.prefixes.contains(name));
                let result = ListParametersResult { names: names.collect(), prefixes: Vec::new() };
                ListParametersResponse { result }
            },
        )?;
        self.serve(
            "~/get_parameters",
            "rcl_interfaces/GetParameters",
            move |asked: GetParametersRequest| GetParametersResponse { values: get(&asked.names) },
        )?;
        let name = "rcl_interfaces/GetParameterTypes";
        self.serve("~/get_parameter_types", name, move |asked: GetParameterTypesRequest| {
            GetParameterTypesResponse {
                values: get_type(&asked.names).into_iter().map(|value| value.ptype).collect(),
            }
        })?;
        let name = "rcl_interfaces/DescribeParameters";
        self.serve("~/describe_parameters", name, move |asked: DescribeParametersRequest| {
            let values = describe(&asked.names);
            let describe = |(name, value): (String, ParameterValue)| ParameterDescriptor {
                r#type: value.ptype,
                name: name.chars().take(64).collect(),
                description: String::new(),
                additional_constraints: String::new(),
                read_only: true,
                dynamic_typing: false,
                floating_point_range: Vec::new(),
                integer_range: Vec::new(),
            };
            DescribeParametersResponse {
                values: asked.names.into_iter().zip(values).map(describe).collect(),
            }
        })?;
        self.serve(
            "~/set_parameters",
            "rcl_interfaces/SetParameters",
            |asked: SetParametersRequest| SetParametersResponse {
                results: asked.parameter.iter().take(MOST_NAMES).map(|_| refusal()).collect(),
            },
        )?;
        let name = "rcl_interfaces/SetParametersAtomically";
        self.serve("~/set_parameters_atomically", name, |_: SetParametersRequest| {
            SetParametersAtomicallyResponse { result: refusal() }
        })
    }
}
