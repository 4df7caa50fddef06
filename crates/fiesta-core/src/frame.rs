//! One measurement with its pose.

use crate::{DepthImage, FrameError, Isometry3, PointCloud, Sweep, pose_from_quaternion};

/// What a sensor measured.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum RangeData<'a> {
    /// From a depth camera.
    Depth(DepthImage<'a>),
    /// From a lidar, or any other source of points.
    Cloud(PointCloud<'a>),
}

impl<'a> From<DepthImage<'a>> for RangeData<'a> {
    fn from(image: DepthImage<'a>) -> Self {
        Self::Depth(image)
    }
}

impl<'a> From<PointCloud<'a>> for RangeData<'a> {
    fn from(cloud: PointCloud<'a>) -> Self {
        Self::Cloud(cloud)
    }
}

/// A depth image or a cloud, with the pose of the sensor that took it.
#[derive(Clone, Debug)]
pub struct Frame<'a> {
    world_from_sensor: Isometry3<f64>,
    data: RangeData<'a>,
    time: Option<f64>,
    sensor: usize,
    name: Option<String>,
    sweep: Option<Sweep>,
}

impl<'a> Frame<'a> {
    /// Fails if the pose holds a value that is not finite, or its rotation is none.
    pub fn new(
        world_from_sensor: Isometry3<f64>,
        data: impl Into<RangeData<'a>>,
    ) -> Result<Self, FrameError> {
        let Isometry3 { translation, rotation } = world_from_sensor;
        let world_from_sensor =
            pose_from_quaternion(translation.vector.into(), rotation.coords.into())?;
        let data = data.into();
        Ok(Self { world_from_sensor, data, time: None, sensor: 0, name: None, sweep: None })
    }

    /// Sets when it was taken, in seconds on any clock. A time that is not finite counts as none.
    #[must_use]
    pub fn with_time(mut self, seconds: f64) -> Self {
        self.time = seconds.is_finite().then_some(seconds);
        self
    }

    /// Sets which sensor took it, where several feed one map. The default is 0.
    #[must_use]
    pub fn with_sensor(mut self, sensor: usize) -> Self {
        self.sensor = sensor;
        self
    }

    /// Sets what messages call it, such as its file's name.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Sets when each point of its cloud was measured, and the sensor's poses meanwhile. The
    /// frame's own pose is still the one for a cloud that is not to be de-skewed.
    ///
    /// Fails for a depth image, and unless each return has a finite time that the poses cover. They
    /// may fall short at each end by the sweep's length, or by their own if that is less.
    pub fn with_sweep(mut self, sweep: Sweep) -> Result<Self, FrameError> {
        let RangeData::Cloud(cloud) = &self.data else {
            return Err(FrameError::Sweep("only a cloud can have one".into()));
        };
        self.sweep = Some(sweep.fitted_to(cloud)?);
        Ok(self)
    }

    /// The same frame with another pose and other data, and with no sweep.
    pub fn with_contents<'b>(
        &self,
        world_from_sensor: Isometry3<f64>,
        data: impl Into<RangeData<'b>>,
    ) -> Result<Frame<'b>, FrameError> {
        let (time, sensor, name) = (self.time, self.sensor, self.name.clone());
        Ok(Frame { time, sensor, name, ..Frame::new(world_from_sensor, data)? })
    }

    /// Takes points from the sensor's frame to the world's.
    pub fn world_from_sensor(&self) -> &Isometry3<f64> {
        &self.world_from_sensor
    }

    /// The measurement.
    pub fn data(&self) -> &RangeData<'a> {
        &self.data
    }

    /// When it was taken, in seconds.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// Which sensor took it.
    pub fn sensor(&self) -> usize {
        self.sensor
    }

    /// What messages call it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The times of its points, and the sensor's poses through them.
    pub fn sweep(&self) -> Option<&Sweep> {
        self.sweep.as_ref()
    }
}
